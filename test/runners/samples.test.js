import { readFileSync } from 'node:fs';
import { it } from 'vitest';
import { ROOT } from './reading.js';
import { checkScenarios } from './scenarios.js';
import { SUITES } from './suites.js';

it.for(Object.keys(SUITES))('reads the recorded output of %s', (name, { expect }) => {
  const runs = JSON.parse(readFileSync(new URL(`samples/${name}.json`, import.meta.url), 'utf8'));
  checkScenarios(expect, SUITES[name], runs, ROOT);
});
