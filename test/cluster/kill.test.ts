import { killScenarios } from './kills.js';
import { scenario } from './scenario.js';

killScenarios(scenario);
