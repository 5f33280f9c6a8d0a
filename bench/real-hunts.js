import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../test/support/cli.js';
import { cleanEnv, newFolder } from '../test/support/folders.js';
import { linesOf } from '../test/support/process.js';

const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

export function timed(work) {
  const began = performance.now();
  const result = work();
  return { ...result, seconds: (performance.now() - began) / 1000 };
}

/** One hunt with the built command. */
export function ours(repository, run, flags = []) {
  return timed(() => {
    const args = ['--import', REPORT_MEMORY, CLI, '--json', '--good', repository.ids[0], '--run', run, ...flags];
    const { stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: repository.path,
      env: cleanEnv(),
      encoding: 'utf8',
      maxBuffer: 1e9,
    });
    if (!stdout) throw new Error(stderr);
    const report = JSON.parse(stdout);
    return {
      report,
      runs: report.runs,
      commit: report.commit,
      megabytes: (Number(/peak (\d+)/.exec(stderr)[1]) * 1024) / 1e6,
    };
  });
}

/** The same with `git bisect run`, from start to reset, under the same shell. */
export function gits(repository, run) {
  const [script, calls] = ['script', 'calls'].map((name) => join(newFolder(), name));
  writeFileSync(script, `echo run >> ${calls}\n${run}\n`);
  const commands = `git bisect start HEAD ${repository.ids[0]}; git bisect run bash -e ${script}; git rev-parse refs/bisect/bad >&3; git bisect reset`;
  const { commit, seconds } = timed(() => {
    const { output } = spawnSync('sh', ['-c', commands], {
      cwd: repository.path,
      env: cleanEnv(),
      stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    });
    return { commit: output[3].toString().trim() };
  });
  return { commit, seconds, runs: linesOf(calls).length };
}
