import { constants } from 'node:os';
import type { Ending } from '../run.ts';

// Windows has no signals. A process that crashes ends with one of these codes.
const WINDOWS_CRASHES: Record<number, string> = {
  0x80000003: 'BREAKPOINT',
  0xc0000005: 'ACCESS_VIOLATION',
  0xc0000017: 'NO_MEMORY',
  0xc000001d: 'ILLEGAL_INSTRUCTION',
  0xc0000094: 'DIVIDE_BY_ZERO',
  0xc00000fd: 'STACK_OVERFLOW',
  0xc0000135: 'DLL_NOT_FOUND',
  0xc000013a: 'CONTROL_C_EXIT',
  0xc0000374: 'HEAP_CORRUPTION',
  0xc0000409: 'FAIL_FAST',
};

/** A shell reports its child's death by a signal as 128 plus the signal's number, so both are read alike. */
export function exitEnding(
  exitCode: number | null,
  killedBy: NodeJS.Signals | null,
  platform: NodeJS.Platform,
): Ending {
  // PowerShell and cmd give the codes of Windows a sign.
  const code = (exitCode ?? 128 + (killedBy ? constants.signals[killedBy] : 0)) >>> 0;
  const name =
    platform === 'win32'
      ? WINDOWS_CRASHES[code]
      : Object.entries(constants.signals).find(([, number]) => number === code - 128)?.[0];
  return { kind: 'exit', code, signal: killedBy ?? name };
}
