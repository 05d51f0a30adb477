/** The fault scenarios of test/cluster/, on containers of the shipped image. */
import { absenceScenarios } from '../cluster/absences.js';
import { killScenarios } from '../cluster/kills.js';
import { scenarioOn } from '../cluster/scenario.js';
import { whyNoEngine } from './engine.js';

const reasonToSkip = await whyNoEngine();
const containers = reasonToSkip ? undefined : await import('./container-cluster.js');
const image = await containers?.buildImage();
const scenario = scenarioOn((options) => containers.ContainerCluster.start(image, options), reasonToSkip);

killScenarios(scenario);
absenceScenarios(scenario);
