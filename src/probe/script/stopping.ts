/** The shell that runs a script. Times are milliseconds since 1970. */
export interface Leader {
  pid: number;
  started: number;
  exited?: number;
}

export interface ListedProcess {
  pid: number;
  parent: number;
  started: number;
}

export type Stop = { kind: 'signal'; group: number } | { kind: 'taskkill'; args: string[] };

// Windows dates processes by a clock that ticks every 16 ms.
const CLOCK_TICK_MS = 20;

/** Arguments for PowerShell, which then prints what `parseProcesses` reads. */
export const LIST_PROCESSES = [
  '-NoProfile',
  '-NonInteractive',
  '-Command',
  'Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object { ' +
    "($_.ProcessId, $_.ParentProcessId, ([DateTimeOffset]$_.CreationDate).ToUnixTimeMilliseconds()) -join ' ' }",
];

export const parseProcesses = (listing: string): ListedProcess[] =>
  [...listing.matchAll(/^(\d+) (\d+) (\d+)\s*$/gm)].map(([, pid, parent, started]) => ({
    pid: Number(pid),
    parent: Number(parent),
    started: Number(started),
  }));

/**
 * How to end a script with all that it started. Windows has no process groups, and once the shell is gone its id may
 * be a stranger's. Its children still name that id as their parent, and were started while it lived.
 * Missed are a process that leaves its group and, on Windows, one whose parent has exited and was not the shell.
 */
export function planStop(platform: NodeJS.Platform, leader: Leader, list: () => ListedProcess[]): Stop | undefined {
  if (platform !== 'win32') return { kind: 'signal', group: leader.pid };
  if (leader.exited === undefined) return { kind: 'taskkill', args: ['/F', '/T', '/PID', String(leader.pid)] };

  const processes = list();
  const stranger = processes.find(({ pid }) => pid === leader.pid);
  const until = Math.min(leader.exited + CLOCK_TICK_MS, (stranger?.started ?? Infinity) - 1);
  const family = new Set(
    processes.filter(
      ({ parent, started }) => parent === leader.pid && started >= leader.started - CLOCK_TICK_MS && started <= until,
    ),
  );
  for (const member of family) {
    for (const other of processes)
      if (other.parent === member.pid && other.started >= member.started) family.add(other);
  }
  if (family.size === 0) return undefined;
  return { kind: 'taskkill', args: ['/F', ...[...family].flatMap(({ pid }) => ['/PID', String(pid)])] };
}
