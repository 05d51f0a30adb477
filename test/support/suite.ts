import { after } from 'node:test';
import type { TestServer } from './servers.js';

/** One server for all the tests of a file. If it logs an error, which no client should cause, the file fails. */
export async function serverForFile<Server extends TestServer>(starting: Promise<Server>): Promise<Server> {
  const server = await starting;
  after(async () => {
    await server.stop();
    if (server.logs().includes('"level":50')) throw new Error(`the server logged an error:\n${server.logs()}`);
  });
  return server;
}
