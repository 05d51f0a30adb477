/** `npm run golden`: records golden scripts from a server, or checks a server against them. */
import { Command } from 'commander';
import { check, record } from './runner.js';
import { loadScript, type Script, scriptNames } from './script.js';

const program = new Command('golden').description('Golden SQL scripts: see docs/testing.md');

function define(name: string, description: string, act: (script: Script, url: string) => Promise<void>): void {
  program
    .command(name)
    .description(description)
    .argument('[names...]', 'scripts whose names contain one of these (default: all)')
    .option('--peer <url>', 'a MariaDB server, as mariadb://user:password@host:port')
    .option('--url <url>', 'a Rookery server')
    .action(async (filters: string[], { peer, url }) => {
      const servers = [peer, url].filter(Boolean);
      const names = scriptNames(filters);
      if (servers.length === 0) program.error('Name a server with --peer or --url');
      if (names.length === 0) program.error(`No script matches ${filters.join(', ')}`);
      for (const script of names.map(loadScript)) for (const server of servers) await act(script, server);
    });
}

define('record', 'record answers from MariaDB, and those marked @rookery-only from Rookery', async (script, url) => {
  await record(script, url);
  console.log(`recorded ${script.name}`);
});

define('check', 'print each answer that differs from its recording', async (script, url) => {
  const differences = await check(script, url);
  for (const difference of differences) console.log(difference);
  console.log(differences.length === 0 ? `ok ${script.name}` : `FAILED ${script.name}: ${differences.length} differ`);
  if (differences.length > 0) process.exitCode = 1;
});

await program.parseAsync().catch((error: Error) => program.error(error.message));
