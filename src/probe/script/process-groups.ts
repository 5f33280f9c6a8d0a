import { execa, execaSync } from 'execa';
import { LIST_PROCESSES, parseProcesses, planStop, type Leader } from './stopping.ts';

// Its input ends when we do, however we do. It then ends the groups on the last line, and notes the time.
const WATCHDOG = `
while read -r line; do groups=$line; done
[ "$groups" = done ] && exit
for group in $groups; do kill -s KILL -- "-$group"; done
sleep 0.02
: > "$1"`;

const LISTING_MS = 20_000;

/** The process groups of the running scripts. They end with the hunt, even if that is killed outright. */
export class ProcessGroups {
  readonly #leaders = new Set<Leader>();
  readonly #watchdog;

  constructor(deathFile: string) {
    if (process.platform === 'win32') return;
    const options = { detached: true, cleanup: false, reject: false, stdout: 'ignore', stderr: 'ignore' } as const;
    this.#watchdog = execa('sh', ['-c', WATCHDOG, 'firstbad-watchdog', deathFile], {
      ...options,
      extendEnv: false,
      env: { PATH: process.env.PATH },
    });
  }

  add(leader: Leader): void {
    this.#leaders.add(leader);
    this.#tellWatchdog();
  }

  signal(leader: Leader, signal: NodeJS.Signals): void {
    const listProcesses = () => parseProcesses(execaSync('powershell', LIST_PROCESSES, { timeout: LISTING_MS }).stdout);
    try {
      const stop = planStop(process.platform, leader, listProcesses);
      if (stop?.kind === 'taskkill') execaSync('taskkill', stop.args);
      else if (stop) process.kill(-stop.group, signal);
    } catch {
      // The group has ended by itself.
    }
  }

  end(leader: Leader): void {
    if (!this.#leaders.delete(leader)) return;
    this.signal(leader, 'SIGKILL');
    this.#tellWatchdog();
  }

  endAll(): void {
    for (const leader of this.#leaders) this.end(leader);
  }

  /** Comes last, since the time of a death while the files are being put back matters too. */
  close(): void {
    this.#watchdog?.stdin.end('done\n');
  }

  #tellWatchdog(): void {
    if (this.#watchdog?.stdin.writable)
      this.#watchdog.stdin.write(`${[...this.#leaders].map(({ pid }) => pid).join(' ')}\n`);
  }
}
