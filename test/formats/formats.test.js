import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { packState, parseBody, unpackState } from '../../src/formats/issue-body.ts';
import { StateFolder } from '../../src/formats/state-folder.ts';
import { newFolder, PROJECT, writeFiles } from '../support/folders.js';

const sample = (name) => readFileSync(join(PROJECT, 'test/formats', name), 'utf8');

describe('what version 1 stored opens whole:', () => {
  it("an issue's marker and state", () => {
    const body = sample('issue-v1.md');
    const { marker, state } = parseBody(body);
    expect(marker).toEqual(JSON.parse(/\{.*\}/.exec(body)[0]));
    expect(marker).toMatchObject({ name: 'Nightly / test', status: 'found', announced: true });
    const { floors, ...stored } = JSON.parse(gunzipSync(Buffer.from(state, 'base64')));
    expect(unpackState(state)).toEqual({ ...stored, version: 2, restarts: floors, tests: [], witnesses: [] });
  });

  it('a state file', () => {
    const folder = newFolder();
    const { hunt, run } = JSON.parse(sample('state-file-v1.json'));
    writeFiles(folder, { 'run.json': sample('state-file-v1.json') });
    expect(new StateFolder(folder, hunt).read(expect.unreachable)).toEqual([run]);
  });
});

it('a marker of an unknown version is not ours', () => {
  expect(parseBody(sample('issue-v1.md').replace('firstbad:v1', 'firstbad:v2'))).toBeUndefined();
});

it('a state that is too large for an issue loses its oldest runs', () => {
  const saved = unpackState(parseBody(sample('issue-v1.md')).state);
  const runs = Array.from({ length: 2000 }, (_, id) => ({
    ...saved.runs[1],
    id: String(id),
    commit: createHash('sha1').update(String(id)).digest('hex'),
  }));
  const packed = packState({ ...saved, runs });
  expect(packed.length).toBeLessThanOrEqual(24_000);
  expect(unpackState(packed).runs.length).toBeGreaterThan(500);
  expect(unpackState(packed).runs.at(-1).id).toBe('1999');
});
