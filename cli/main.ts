#!/usr/bin/env node
/** The `rookery` command. Each subcommand imports only what it runs, so that help and an embedded start are quick. */
import { Command, type Option } from 'commander';
import { dataNodeBanner, sqlBanner } from './banner.js';
import { flags, passwordOf, SECRETS_HELP, secrets } from './flags.js';
import { importFlags } from './import/flags.js';
import { Lifecycle, print } from './lifecycle.js';
import type { Listening } from './service.js';
import { VERSION } from './version.js';

const EXAMPLES = `
Examples:
  rookery start                   one process, data in ./rookery-data
  rookery cluster --data-dir demo three data nodes on this machine
  rookery import items items.csv  a file into the table test.items
  rookery backup backups/monday   everything into a folder
  rookery help datanode           the flags of one command`;

const program = new Command('rookery')
  .description('A distributed SQL and vector database that MariaDB clients use unchanged.')
  .version(VERSION)
  .configureOutput({
    outputError: (text, write) => write(`rookery: ${text.replace('error: ', '').trim().replaceAll('\n', ' ')}\n`),
  })
  .addHelpText('after', EXAMPLES)
  .addHelpText('afterAll', SECRETS_HELP);

function command(name: string, description: string, options: readonly Option[]): Command {
  const subcommand = program.command(name).description(description);
  for (const option of [...options, flags.logLevel()]) subcommand.addOption(option);
  return subcommand;
}

const localDataDir = () => flags.dataDir().default('./rookery-data');
const clientPorts = () => [
  flags.port(),
  flags.httpPort().default(8000),
  flags.defaultsFile(),
  flags.transactionIsolation(),
  flags.transactionReadOnly(),
  flags.ssl(),
  flags.sslCert(),
  flags.sslKey(),
  flags.desKeyFile(),
];
const peers = () => [flags.join(), ...flags.clusterTls()];
const banner = (listening: Listening) => sqlBanner(listening, secrets().rootPassword !== undefined);

command('start', 'run a whole database in one process', [
  localDataDir(),
  flags.host(),
  flags.memoryMib(),
  ...clientPorts(),
]).action(async (options) => {
  const lifecycle = new Lifecycle(options.logLevel);
  const { startEmbedded } = await import('./embedded.js');
  await lifecycle.serve(() => startEmbedded({ ...options, ...secrets() }, lifecycle), banner);
});

command('cluster', 'run a cluster of processes on this machine', [
  flags.nodes(),
  flags.memoryMib(),
  localDataDir(),
  ...clientPorts(),
]).action(async (options) => {
  const lifecycle = new Lifecycle(options.logLevel);
  const { startLocalCluster } = await import('./local-cluster.js');
  await lifecycle.serve(() => startLocalCluster({ ...options, ...secrets() }, lifecycle, print), banner);
});

command('datanode', 'run one data node of a cluster', [
  flags.dataDir().makeOptionMandatory(),
  flags.listen(),
  flags.advertise(),
  ...peers(),
  flags.httpPort(),
  flags.zone(),
  flags.splitMib(),
  flags.replaceAfter(),
  flags.moveRate(),
  flags.raftLogMib(),
  flags.memoryMib(),
]).action(async (options) => {
  const lifecycle = new Lifecycle(options.logLevel);
  const { startDataNode } = await import('./data-node.js');
  await lifecycle.serve(() => startDataNode({ ...options, ...secrets() }, lifecycle), dataNodeBanner);
});

command('init', 'found a cluster on empty data nodes; harmless to repeat', [...peers()]).action(async (options) => {
  const lifecycle = new Lifecycle(options.logLevel);
  const { initCluster } = await import('./network.js');
  await lifecycle.perform(async () => {
    const outcome = await initCluster({ ...options, ...secrets() }, lifecycle);
    return outcome === 'founded' ? 'Founded the cluster.' : 'The cluster exists already; nothing was changed.';
  });
});

command('status', 'show the nodes of a cluster, and exit with 1 unless it is healthy', peers()).action(
  async (options) => {
    const lifecycle = new Lifecycle(options.logLevel);
    const { clusterStatus } = await import('./status.js');
    await lifecycle.perform(async () => {
      const { text, isHealthy } = await clusterStatus({ ...options, ...secrets() }, lifecycle);
      process.exitCode = isHealthy ? 0 : 1;
      return text;
    });
  },
);

command('decommission', 'move all replicas off a data node, and take it out of its cluster', [...peers()])
  .argument('<node>', "the node's id or address, as in information_schema.CLUSTER_NODES")
  .action(async (node: string, options) => {
    const lifecycle = new Lifecycle(options.logLevel);
    const { decommissionNode } = await import('./network.js');
    await lifecycle.perform(async () => {
      const onProgress = (replicas: number) => print(`Replicas left to move: ${replicas}`);
      const id = await decommissionNode(node, { ...options, ...secrets() }, lifecycle, onProgress);
      return `Node ${id} has left the cluster. It can be stopped, and its data directory deleted.`;
    });
  });

command('coordinator', 'serve SQL clients from a cluster', [...peers(), flags.host(), ...clientPorts()]).action(
  async (options) => {
    const lifecycle = new Lifecycle(options.logLevel);
    const { startCoordinator } = await import('./coordinator.js');
    await lifecycle.serve(() => startCoordinator({ ...options, ...secrets() }, lifecycle), banner);
  },
);

const importer = program
  .command('import')
  .description('load a CSV or JSON file into a table, wholly or not at all')
  .argument('<table>', 'an existing table, or database.table')
  .argument('<file>', 'CSV, JSON Lines or a JSON array; - for standard input')
  .action(async (table: string, file: string, options) => {
    const { runImport } = await import('./import/index.js');
    process.exit(await runImport(table, file, { ...options, password: passwordOf(options.user) }));
  });
for (const option of importFlags()) importer.addOption(option);

function backupCommand(name: string, description: string, options: readonly Option[]): Command {
  const subcommand = program
    .command(name)
    .description(description)
    .argument('<location>', 'a folder, or s3://bucket/prefix');
  for (const option of [...options, ...flags.s3()]) subcommand.addOption(option);
  return subcommand;
}

backupCommand('backup', 'save one snapshot of everything, while writes go on', flags.client()).action(
  async (location: string, options) => {
    const { runBackup } = await import('./backup/index.js');
    process.exit(await runBackup(location, { ...options, password: passwordOf(options.user) }));
  },
);

backupCommand('restore', 'load a backup into an empty server, wholly or not at all', flags.client()).action(
  async (location: string, options) => {
    const { runRestore } = await import('./backup/index.js');
    process.exit(await runRestore(location, { ...options, password: passwordOf(options.user) }));
  },
);

backupCommand('verify', 'check that a backup is whole', []).action(async (location: string, options) => {
  const { runVerify } = await import('./backup/index.js');
  process.exit(await runVerify(location, options));
});

await program.parseAsync();
