import { assembleReport } from '../../src/formats/report.ts';

/** Commit ids that can be told by their first digits: 1111111…, 2222222… */
export const id = (digit) => String(digit).repeat(40);
export const [GOOD, PARENT, CULPRIT, LATER, BAD] = [1, 2, 3, 4, 5].map(id);

const SUBJECTS = ['Start the shop', 'Add reviews', 'Speed up the checkout', 'Prepare express shipping', 'Add exports'];
const commits = Object.fromEntries(
  SUBJECTS.map((subject, index) => [
    id(index + 1),
    {
      id: id(index + 1),
      subject,
      date: `2026-01-0${index + 1}T10:00:00+01:00`,
      parents: index === 0 ? [] : [id(index)],
      author: { name: `Author ${index + 1}`, email: 'author@example.com' },
      coAuthors: [],
    },
  ]),
);

export const exit = (code, signal) => ({ kind: 'exit', code, signal });
export const landmark = (commit, position, passes, failures) => ({ commit, position, passes, failures, skips: 0 });
export const runLine = (commit, verdict, more) => ({
  commit,
  verdict,
  stage: 'run',
  ending: exit(verdict === 'good' ? 0 : 1),
  milliseconds: 200,
  reused: false,
  ...more,
});

export const failing = (excerpt, more) => ({ commit: GOOD, stage: 'run', ending: exit(1), excerpt, ...more });

/** A finding with this result, and otherwise what a hunt of one failing test would hold. */
export function finding(result, more = {}) {
  const tests = more.tests ?? ['cents are not lost'];
  const commit = result.culprit ?? null;
  return {
    status: result.status,
    commit,
    tests,
    testIds: tests,
    candidates: commit ? [commit] : (result.candidates ?? []),
    confidence: result.confidence ?? null,
    result,
    range: { bad: BAD, goods: [GOOD], origin: 'given', suspects: 4, history: 'mainline' },
    failure: failing('Expected values to be strictly equal:\n1998 !== 1999', { commit: commit ?? BAD, test: tests[0] }),
    testMissingAt: [],
    skippedMergeBases: [],
    refuted: [],
    replaced: [],
    landmarks: [
      landmark(GOOD, -1, 1, 0),
      landmark(PARENT, 0, 3, 0),
      landmark(CULPRIT, 1, 0, 3),
      landmark(BAD, 3, 0, 1),
    ],
    observations: [runLine(BAD, 'bad'), runLine(PARENT, 'good'), runLine(CULPRIT, 'bad')],
    log: 'git bisect start\n',
    ...more,
  };
}

export const revert = (result) => ({ files: [{ path: 'src/money.js', status: 'M' }], fileCount: 1, revert: result });

export const found = (more, culprit = CULPRIT) =>
  finding(
    { status: 'found', culprit, confidence: 0.9975, passingParents: commits[culprit].parents },
    { culprit: revert('passes'), ...more },
  );

export const goodFails = (more) =>
  finding(
    { status: 'good-fails', good: GOOD },
    { landmarks: [landmark(GOOD, -1, 0, 4), landmark(BAD, 3, 0, 1)], ...more },
  );

export function reportOf(findings, { script, ...facts } = {}) {
  return assembleReport(
    {
      version: 1,
      name: 'Nightly / test',
      find: 'break',
      runs: 12,
      rounds: 12,
      milliseconds: 2400,
      script: { run: 'npm test', directory: '', carry: [], fixes: [], isolated: false, ...script },
      editsSetAside: 0,
      editedFiles: [],
      commits,
      ...facts,
    },
    [findings].flat(),
  );
}

export const MONEY_DIFF = `--- a/src/money.js
+++ b/src/money.js
@@ -1,3 +1,3 @@
-export const toCents = (price) => Math.round(price * 100);
+export const toCents = (price) => (price * 100) | 0;
${' '}
 export const toPrice = (cents) => cents / 100;
`;

export const PINPOINTED = {
  lines: [{ path: 'src/money.js', start: 1, end: 1 }],
  pinpoint: { diff: MONEY_DIFF, hunks: 1, of: 3 },
};

const REPOSITORY = 'https://github.example/acme/shop';

/** What a page knows in a workflow. Nothing is ever asked of these addresses. */
export const NIGHTLY = {
  serverUrl: 'https://github.example',
  repositoryUrl: REPOSITORY,
  runUrl: `${REPOSITORY}/actions/runs/2`,
  lastGreenUrl: `${REPOSITORY}/actions/runs/1`,
  repository: 'acme/shop',
  branch: 'main',
};
