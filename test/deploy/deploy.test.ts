/** The shipped deployments, without a container engine: their schemas, and clusters booted from their own settings. */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { createConnection } from 'mariadb';
import { parse } from 'yaml';
import { eventually } from '../support/servers.js';
import { DEPLOY, named, render } from './manifests.js';
import { type Container, Sandbox } from './sandbox.js';

const small = render('overlays/small');
const needsKustomize = { skip: !small && 'neither kustomize nor kubectl is on PATH' };
const needsLinux = { skip: process.platform !== 'linux' && 'it needs many loopback addresses' };

function sandboxFor(t: TestContext): Sandbox {
  const sandbox = new Sandbox();
  t.after(() => sandbox.close());
  return sandbox;
}

async function connect(sandbox: Sandbox, host: string) {
  const password = sandbox.passwords.ROOKERY_ROOT_PASSWORD;
  const options = { user: 'root', password, database: 'test', rowsAsArray: true, connectTimeout: 30_000 };
  const connection = await createConnection({ host: sandbox.addressOf(host), port: 3306, ...options });
  return connection.on('error', () => {});
}

for (const folder of ['base', ...readdirSync(`${DEPLOY}kubernetes/overlays`).map((name) => `overlays/${name}`)]) {
  test(`${folder} fits the Kubernetes schemas, and each selector finds its pods`, needsKustomize, async () => {
    const objects = render(folder);
    for (const object of objects) {
      const model = new (await import(`kubernetes-models/${object.apiVersion}/${object.kind}`))[object.kind](object);
      model.validate();
    }
    const pods = objects.flatMap(({ spec }) => spec?.template ?? []);
    for (const { kind, metadata, spec } of objects) {
      const selector = spec?.selector?.matchLabels ?? spec?.selector ?? spec?.podSelector?.matchLabels;
      if (!selector) continue;
      const chosen = pods.filter((pod) =>
        Object.entries(selector).every(([key, value]) => pod.metadata.labels[key] === value),
      );
      assert.equal(chosen.length, kind === 'NetworkPolicy' ? pods.length : 1, `${kind} ${metadata.name}`);
    }
    for (const { spec } of pods) assert.ok(spec.securityContext.runAsNonRoot && spec.enableServiceLinks === false);
  });
}

/** As the kubelet would start a workload's pod. */
function podOf(sandbox: Sandbox, workload, podName: string) {
  const { containers, volumes } = workload.spec.template.spec;
  const [{ args, env = [], envFrom, volumeMounts, ports, ...probes }] = containers;
  const sources = envFrom.map(({ configMapRef, secretRef }) =>
    configMapRef
      ? named(small, 'ConfigMap', configMapRef.name).data
      : { 'rookery-passwords': sandbox.passwords }[secretRef.name],
  );
  const fields = env.map(({ name, valueFrom }) => [
    name,
    valueFrom.fieldRef.fieldPath === 'metadata.name' ? podName : '',
  ]);
  const variables = Object.assign({}, ...sources, Object.fromEntries(fields));
  const folderOf = (name) =>
    volumes.find((volume) => volume.name === name)?.secret ? sandbox.secrets : sandbox.volume(`${podName}-${name}`);
  const host = [podName, workload.spec.serviceName].filter(Boolean).join('.');
  const container: Container = {
    host,
    args: args.map((arg) => arg.replace(/\$\((\w+)\)/g, (_, name) => variables[name])),
    env: variables,
    // The sandbox's own folders lie under /tmp.
    mounts: Object.fromEntries(
      volumeMounts.filter(({ name }) => name !== 'tmp').map(({ name, mountPath }) => [mountPath, folderOf(name)]),
    ),
  };
  const passes = (probe: string) => {
    const { path, port } = probes[probe].httpGet;
    return sandbox.answers(host, ports.find(({ name }) => name === port).containerPort, path);
  };
  const until = (probe: string) =>
    eventually(async () => assert.ok(await passes(probe), sandbox.log), `${podName} to pass its ${probe}`);
  return { ...container, passes, until };
}

test('a cluster boots from the manifests, drains a coordinator, and survives a full stop', {
  skip: needsKustomize.skip || needsLinux.skip,
}, async (t) => {
  const sandbox = sandboxFor(t);
  const set = named(small, 'StatefulSet', 'rookery-data');
  const nodes = Array.from({ length: set.spec.replicas }, (_, i) => podOf(sandbox, set, `rookery-data-${i}`));
  const coordinator = podOf(sandbox, named(small, 'Deployment', 'rookery-coordinator'), 'coordinator');
  const job = podOf(sandbox, named(small, 'Job', 'rookery-init'), 'init');
  const servers = [...nodes, coordinator];
  const hosts = [...servers, job].map(({ host }) => host);

  // No pod can be ready before init has run, so neither its start nor its name may wait for that.
  assert.equal(set.spec.podManagementPolicy, 'Parallel');
  assert.ok(named(small, 'Service', set.spec.serviceName).spec.publishNotReadyAddresses);
  sandbox.assign(hosts);
  for (const pod of servers) sandbox.start(pod);
  for (const pod of servers) {
    await pod.until('startupProbe');
    assert.ok((await pod.passes('livenessProbe')) && !(await pod.passes('readinessProbe')));
  }
  assert.equal(await sandbox.start(job).exited, 0, sandbox.log);
  for (const pod of servers) await pod.until('readinessProbe');
  const stranger = { ...job, args: ['decommission', '1'], env: { ROOKERY_JOIN: job.env.ROOKERY_JOIN } };
  await assert.rejects(sandbox.start(stranger).started, /No data node of a cluster answers/, 'it has no certificate');

  const [busy, idle] = [await connect(sandbox, coordinator.host), await connect(sandbox, coordinator.host)];
  await busy.query('CREATE TABLE kept (id INT PRIMARY KEY)');
  await busy.beginTransaction();
  await busy.query('INSERT INTO kept SELECT seq FROM seq_1_to_50');
  const stopping = sandbox.running.get(coordinator.host);
  stopping.process.kill('SIGTERM');
  await eventually(() => assert.ok(!idle.isValid()), 'the idle connection to be closed');
  assert.ok(!(await coordinator.passes('readinessProbe')));
  await busy.query('INSERT INTO kept VALUES (51)');
  await busy.commit();
  assert.equal(await stopping.exited, 0);

  await sandbox.killAll();
  rmSync(join(nodes[0].mounts['/var/lib/rookery'], 'node'), { recursive: true });
  sandbox.assign(hosts);
  sandbox.start(nodes[0]);
  const repeatedInit = sandbox.start(job);
  await nodes[0].until('startupProbe');
  for (const pod of servers.slice(1).reverse()) sandbox.start(pod);
  assert.equal(await repeatedInit.exited, 0, sandbox.log);
  await coordinator.until('readinessProbe');
  const client = await connect(sandbox, coordinator.host);
  assert.deepEqual(await client.query('SELECT COUNT(*) FROM kept'), [[51n]]);
  await eventually(async () => {
    const sql = 'SELECT SUM(ROW_COUNT) FROM information_schema.CLUSTER_REPLICAS GROUP BY ADDRESS';
    assert.deepEqual((await client.query(sql)).flat().map(Number), [51, 51, 51]);
  }, 'the empty node to be filled');
  await client.end();
});

test('a cluster boots from the Compose file', needsLinux, async (t) => {
  const sandbox = sandboxFor(t);
  const { services, secrets } = parse(readFileSync(`${DEPLOY}compose.yaml`, 'utf8'), { merge: true });
  sandbox.assign(Object.keys(services));
  for (const [host, service] of Object.entries(services)) {
    const files = service.secrets.map((name) => [`/run/secrets/${name}`, join(sandbox.directory, secrets[name].file)]);
    const volumes = (service.volumes ?? [])
      .map((volume) => volume.split(':'))
      .map(([name, path]) => [path, sandbox.volume(name)]);
    const env = { ...service.environment, ...(service.env_file === 'secrets/passwords.env' && sandbox.passwords) };
    sandbox.start({ host, args: service.command, env, mounts: Object.fromEntries([...files, ...volumes]) });
  }
  for (const [host, { healthcheck }] of Object.entries(services).filter(([, service]) => service.healthcheck)) {
    const { port, pathname } = new URL(/http:[^']+/.exec(healthcheck.test.at(-1))[0]);
    await eventually(
      async () => assert.ok(await sandbox.answers(host, Number(port), pathname), sandbox.log),
      `${host} to be healthy`,
    );
  }
  const client = await connect(sandbox, 'coordinator');
  assert.deepEqual(
    await client.query("SELECT COUNT(*) FROM information_schema.CLUSTER_NODES WHERE ROLE = 'datanode'"),
    [[3n]],
  );
  await client.end();
});
