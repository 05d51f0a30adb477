/** Each limit that is cheap to reach, tried just past its value. `npm run soak -- limits` tries the others. */
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { limits } from '../../shared/limits.js';
import { TRIALS, Venue } from './venue.js';

const venue = await Venue.open();
after(() => venue.close());

test('every limit has a trial', () => {
  assert.deepEqual([...TRIALS.keys()].sort(), Object.keys(limits).sort());
});

for (const [name, trial] of TRIALS) if (!trial.isHeavy) test(name, () => venue.run(name, trial));
