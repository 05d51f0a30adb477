/** An application of the installed package. Its own project compiles it. */
import { type Server, type ServerOptions, startServer } from 'rookery-db';
import 'rookery-db/filter';

// @ts-expect-error A port is a number, and types that had decayed to `any` would not say so.
export const wrong: ServerOptions = { port: '3306' };

const server: Server = await startServer({ logLevel: 'warn' });
console.log((await fetch(`${server.httpUrl}/healthz`)).status);
await server.close();
