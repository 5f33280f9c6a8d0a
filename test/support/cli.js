import { join } from 'node:path';
import { CLI } from '../../bench/real/hunts.ts';
import { cleanEnv, newFolder } from './folders.js';
import { linesOf, start } from './process.js';
import { TEST } from './repository.js';

export { CLI };

export const firstbad = (cwd, args, env = {}) =>
  start(process.execPath, [CLI, ...args], { cwd, env: { ...cleanEnv(), ...env } });

/** Notes each call, and gives scripts $CALL: how many calls there have been, with this one. */
export const counting = (script) =>
  `echo "$FIRSTBAD_COMMIT" >> "$SCRATCH/calls"; CALL=0; while read -r _; do CALL=$((CALL + 1)); done < "$SCRATCH/calls"\n${script}`;

/** True in about `percent` of the calls, by a fixed sequence. */
export const sometimes = (percent, seed = 1) =>
  `[ $(((CALL + ${seed}) * (CALL + 31) * (CALL * 7 + 577) * 7919 % 10007 % 100)) -lt ${percent} ]`;

/** For tests that are not about the belief. It saves the confirming runs, which are half of a small hunt. */
export const QUICK = { confidence: 0.8 };
export const quickHunt = (repository, options) => hunt(repository, { ...QUICK, ...options });

const REVISION_OPTIONS = ['good', 'bad', 'fixes', 'skip', 'commit'];

/** Revisions may be given by the names of the repository's commits. */
export const flagsOf = ({ ids }, options) =>
  Object.entries(options).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `--${name}=${(REVISION_OPTIONS.includes(name) && ids[value]) || value}`),
  );

/** Hunts with the built command. `good` is 0 unless null. */
export function hunt(repository, { run = TEST, good = 0, env, scratch = newFolder(), ...options } = {}) {
  const flags = flagsOf(repository, { run: options.shell ? run : counting(run), good, pinpoint: false, ...options });
  const started = firstbad(repository.path, ['--json', ...flags], { SCRATCH: scratch, ...env });
  const finished = started.then((result) => {
    const report = result.stdout ? JSON.parse(result.stdout) : {};
    return {
      ...result,
      report,
      status: report.status,
      culprit: report.commit ? repository.nameOf(report.commit) : undefined,
      candidates: report.candidates?.map((id) => repository.nameOf(id)),
      calls: linesOf(join(scratch, 'calls')).map((id) => repository.nameOf(id)),
    };
  });
  return Object.assign(finished, { child: started.child, scratch });
}
