/**
 * `fixtures/` has a backup of the shop in each format that has been released. They are never made again: a release that
 * changes the format adds one. The first one's timestamps lie above 2^29, far beyond those of a new server.
 */
import { test } from 'node:test';
import { BACKUP_FORMAT } from '../../coordinator/backup/frames.js';
import { startEmbedded } from '../support/servers.js';
import { command, succeeds } from './commands.js';
import { checkShop } from './shop.js';

for (let format = 1; format <= BACKUP_FORMAT; format++) {
  test(`a backup of format ${format} is restored`, async (context) => {
    const server = await startEmbedded();
    context.after(() => server.stop());
    await succeeds(command('restore', `test/backup/fixtures/format-${format}`, server));
    await checkShop(server);
  });
}
