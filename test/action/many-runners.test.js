// @module-tag slow
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { QUICK } from '../support/cli.js';
import { PROJECT } from '../support/folders.js';
import { TEST } from '../support/repository.js';
import { redNightly } from '../support/runner.js';
import { playWorkflow } from '../support/workflow-player.js';

const WORKFLOW = parse(readFileSync(join(PROJECT, '.github/workflows/many-runners.yml'), 'utf8'));

describe('the workflow for many runners', () => {
  it('gives the write token to the last job alone', () => {
    expect(
      Object.keys(WORKFLOW.jobs).filter((name) => Object.values(WORKFLOW.jobs[name].permissions).includes('write')),
    ).toEqual(['hunt']);
    expect(
      Object.keys(WORKFLOW.jobs).filter((name) => JSON.stringify(WORKFLOW.jobs[name]).includes('secrets.')),
    ).toEqual(['hunt']);
  });

  it(
    'searches on the matrix, skips the rounds that it does not need, and leaves only the revert and the lines to the last job',
    { tags: ['tour'] },
    async () => {
      const github = await redNightly();
      const played = await playWorkflow(WORKFLOW, github, {
        run: TEST,
        runners: 4,
        good: 'HEAD~7',
        bad: 'HEAD~4',
        ...QUICK,
      });
      expect(Object.keys(played)).toEqual(['plan-1', 'probe-1', 'plan-2', 'hunt']);
      expect(played['plan-2'][0]).toMatchObject({ calls: [], outputs: { matrix: '[]' } });
      expect(played.hunt[0]).toMatchObject({
        calls: ['8', '7', '7', '7', '7'],
        warnings: [],
        jobOutputs: { status: 'found', commit: github.origin.ids[7] },
      });
      expect(github.pings).toHaveLength(1);
    },
  );

  it('loses only time to lost runners and to doubled, half-written and foreign files', async () => {
    const github = await redNightly();
    const afterJob = (name, artifacts) => {
      if (name !== 'probe-1') return;
      const [first, second] = readdirSync(artifacts)
        .filter((artifact) => artifact.includes('probe'))
        .map((artifact) => join(artifacts, artifact, readdirSync(join(artifacts, artifact))[0]));
      const record = JSON.parse(readFileSync(first, 'utf8'));
      cpSync(first, `${first}.copy.json`);
      const lie = { ...record.run, id: 'foreign', commit: github.origin.ids[7], ending: { kind: 'exit', code: 0 } };
      writeFileSync(`${first}.foreign.json`, JSON.stringify({ ...record, hunt: 'another', run: lie }));
      writeFileSync(second, readFileSync(second, 'utf8').slice(0, 60));
    };
    const isLost = (name, index) => (name === 'probe-1' && index === 0) || name === 'plan-3';
    const {
      hunt: [hunt],
    } = await playWorkflow(WORKFLOW, github, { run: TEST, runners: 3, ...QUICK }, { isLost, afterJob });
    expect(hunt).toMatchObject({
      code: 0,
      culprit: '7',
      warnings: [expect.stringContaining('damaged'), expect.stringContaining('another script')],
    });
    expect(hunt.report.range.origin).toBe('last-green');
    expect(hunt.report.observations.filter(({ reused }) => reused)).toHaveLength(4);
  });
});
