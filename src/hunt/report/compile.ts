import { assembleReport, type Finding, type HuntFacts, type Report } from '../../formats/report.ts';
import type { SavedHunt } from '../../formats/saved-hunt.ts';
import { isFullId } from '../../git/revisions.ts';
import type { Redact } from '../../secrets.ts';
import { passesAtBad } from '../loop/failures.ts';
import type { HuntEnd } from '../loop/loop.ts';
import { describeFinding } from './finding.ts';
import { gatherOutcomes } from './outcomes.ts';
import { saveOutcomes } from './save-outcomes.ts';

export interface Setting extends Pick<HuntFacts, 'name' | 'milliseconds' | 'editedFiles' | 'runsKept'> {
  directory: string;
  fixes: string[];
  /** The scripts' fingerprint. */
  script: string;
  redact: Redact;
}

export interface Reported {
  report: Report;
  /** What an issue about some of the report's findings is to store. */
  savedFor: (findings: readonly Finding[]) => SavedHunt;
  /** Whether the test of this id was seen to pass at the bad commit, and never to fail there. */
  passesNow: (testId: string) => boolean;
}

const MOST_DESCRIBED_CANDIDATES = 1000;
const MOST_EDITED_FILES = 50;

export async function compileReport(end: HuntEnd, setting: Setting): Promise<Reported> {
  const { options, history, isolated } = end.hunt;
  const { name, milliseconds, editedFiles, runsKept, directory, fixes, redact } = setting;
  const outcomes = await gatherOutcomes(end);
  const described: Finding[] = [];
  for (const outcome of outcomes) described.push(await describeFinding(outcome, end));

  const mentioned = JSON.stringify([
    fixes,
    described.map((finding) => ({
      ...finding,
      candidates: finding.candidates.slice(-MOST_DESCRIBED_CANDIDATES),
      result: { ...finding.result, candidates: [] },
    })),
  ]).match(/[0-9a-f]{40,64}/g);
  const facts: Omit<HuntFacts, 'excused'> = {
    version: 1,
    name,
    find: options.find,
    runs: end.started,
    rounds: end.rounds,
    milliseconds,
    script: { run: options.run ?? '', setup: options.setup, directory, carry: options.carry, fixes, isolated },
    editsSetAside: editedFiles.length,
    editedFiles: editedFiles.slice(0, MOST_EDITED_FILES).map(redact),
    runsKept,
    commits: Object.fromEntries(await history.describe([...new Set(mentioned)].filter(isFullId))),
  };
  const findings = redactText(described, redact);
  const isAmong = (some: readonly Finding[], { testIds }: Finding) =>
    some.some((other) => other.testIds[0] === testIds[0]);
  return {
    report: assembleReport(redactText(facts, redact), findings),
    savedFor: (some) =>
      saveOutcomes(
        outcomes.filter((_, index) => isAmong(some, findings[index]!)),
        end,
        setting.script,
      ),
    passesNow: (id) => passesAtBad(end.hunt, end.runs, id),
  };
}

// The fields that hold other people's text. Ids and keywords must survive a secret that happens to match them.
const TEXT_FIELDS = new Set([
  'name',
  'subject',
  'author',
  'repository',
  'run',
  'setup',
  'directory',
  'path',
  'hintedBy',
  'excerpt',
  'message',
  'diff',
  'reproduce',
  'unknownCommand',
]);

function redactText<T>(value: T, redact: Redact): T {
  const reviver = (key: string, field: unknown) =>
    typeof field === 'string' && TEXT_FIELDS.has(key) ? redact(field) : field;
  return JSON.parse(JSON.stringify(value), reviver) as T;
}
