import { execa, execaSync } from 'execa';

// Its input ends when we do, however we do. It then ends the groups on the last line, and notes the time.
const WATCHDOG = `
while read -r line; do groups=$line; done
[ "$groups" = done ] && exit
for group in $groups; do kill -s KILL -- "-$group"; done
sleep 0.02
: > "$1"`;

/** The process groups of the running scripts. They end with the hunt, even if that is killed outright. */
export class ProcessGroups {
  readonly #leaders = new Set<number>();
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

  add(leader: number): void {
    this.#leaders.add(leader);
    this.#tellWatchdog();
  }

  signal(leader: number, signal: NodeJS.Signals): void {
    try {
      if (process.platform === 'win32') execaSync('taskkill', ['/T', '/F', '/PID', String(leader)]);
      else process.kill(-leader, signal);
    } catch {
      // The group has ended by itself.
    }
  }

  end(leader: number): void {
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
    if (this.#watchdog?.stdin.writable) this.#watchdog.stdin.write(`${[...this.#leaders].join(' ')}\n`);
  }
}
