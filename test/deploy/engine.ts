const ANSWER_MS = 30_000;

/**
 * Why no container can be run, or undefined if they can. Only the engine that the user names in `DOCKER_HOST` is asked.
 * Left to itself, testcontainers would try every well-known socket, so it must not be loaded unless this one answers.
 */
export async function whyNoEngine(): Promise<string | undefined> {
  const host = process.env.DOCKER_HOST;
  if (!host) return 'needs Docker: set DOCKER_HOST to the engine to use, as docs/testing.md shows';
  if (!/^(unix|npipe|tcp):\/\/./.test(host)) return `DOCKER_HOST must be a unix, npipe or tcp address, not ${host}`;
  const { default: Docker } = await import('dockerode');
  try {
    await new Docker({ timeout: ANSWER_MS }).info();
    return undefined;
  } catch (error) {
    return `no Docker engine answers at ${host}: ${(error as Error).message}`;
  }
}
