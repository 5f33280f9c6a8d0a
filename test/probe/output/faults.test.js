import { describe, expect, it } from 'vitest';
import { faultAmong, FaultWatch } from '../../../src/probe/output/faults.ts';
import { OutputDigest } from '../../../src/probe/output/digest.ts';
import { createRedactor } from '../../../src/secrets.ts';

/** The same whether the lines come together or one by one. */
function faultIn(output, failed = true) {
  const [whole, lineByLine] = [[`${output}\n`], output.split('\n').map((line) => `${line}\n`)].map((pieces) => {
    const digest = new OutputDigest({ redact: createRedactor(['hunter22'], {}) }, () => {});
    for (const piece of pieces) digest.read(piece, false);
    return digest.finish({ failed }).fault;
  });
  expect(lineByLine).toEqual(whole);
  return whole;
}

describe('trouble with the machine', () => {
  it.each([
    ['disk', 'E       OSError: [Errno 28] No space left on device'],
    ['disk', 'npm error ENOSPC: no space left on device, write'],
    ['disk', 'System.IO.IOException: There is not enough space on the disk.'],
    ['disk', 'sqlite3.OperationalError: database or disk is full'],
    ['network', 'npm error code EAI_AGAIN'],
    ['network', "fatal: unable to access 'https://example.com/a.git/': Could not resolve host: example.com"],
    ['network', 'dial tcp: lookup example.com: no such host'],
    ['network', 'Caused by: java.net.UnknownHostException: example.com'],
    ['network', 'curl: (22) The requested URL returned error: 503'],
    ['network', 'ConnectionRefusedError: [Errno 111] Connection refused'],
    ['memory', 'FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory'],
    ['memory', 'Exception in thread "main" java.lang.OutOfMemoryError: Java heap space'],
    ['memory', 'c++: fatal error: Killed signal terminated program cc1plus'],
    ['memory', 'run.sh: line 3:  4711 Killed                  ./check'],
    ['memory', 'memory allocation of 1073741824 bytes failed'],
    ['in-use', 'Error: listen EADDRINUSE: address already in use :::3000'],
    ['in-use', 'Bind for 0.0.0.0:5432 failed: port is already allocated'],
    ['in-use', 'E: Could not get lock /var/lib/dpkg/lock-frontend'],
    ['in-use', "fatal: Unable to create '/a/.git/index.lock': File exists."],
  ])('of the kind %s is seen in %j', (kind, line) => {
    expect(faultIn(`starting\n${line}\ndone`)).toEqual({ kind, line });
  });

  it.each([
    'not ok 1 - report\n  OSError: No space left on device\nok 2 - totals',
    'ok 1 - totals\nwrite: No space left on device\nnot ok 2 - report\nok 3 - fees',
    'connect ECONNREFUSED\n✓ retries\n  1) report\n     Error: ENOSPC',
  ])('is seen beside passing tests in %j', (output) => {
    expect(faultIn(output).kind).toBe('disk');
  });

  it.each([
    'ok 1 - survives ENOSPC\nnot ok 2 - sums',
    '  ✓ says that the address already in use (3 ms)',
    'tests/test_io.py::test_errors[ENOSPC] PASSED    [ 50%]',
    'test errors::AddrInUse ... ok',
    '# Subtest: retries on ECONNRESET\nnot ok 1 - retries on ECONNRESET\n  expected 3, got 2',
    '=== RUN   TestRetry\n    retry.go:9: dial: connection refused\n--- PASS: TestRetry (0.00s)\n--- FAIL: TestSum',
    '  ● errors\n    Expected: "ECONNREFUSED"\n    > 12 |   expect(code).toBe(\'ECONNREFUSED\');',
    'npm warn network ETIMEDOUT, trying again\nError: the sum is wrong',
    'Killed 3 mutants',
  ])('is not seen in %j', (output) => {
    expect(faultIn(output)).toBeUndefined();
  });

  it("is seen in a reported test's message", () => {
    const failures = [
      { message: 'expected 3' },
      { message: 'IOException: No space left on device\n  at a.B.c(B.java:1)' },
    ];
    expect(faultAmong(failures)).toEqual({ kind: 'disk', line: 'IOException: No space left on device' });
  });

  it('is seen near the end of a huge log', () => {
    const watch = new FaultWatch();
    const filler = 'all is well\n'.repeat(10_000);
    for (const piece of [...Array(100).fill(filler), 'write: No space left on device\n', filler]) watch.read(piece);
    expect(watch.fault.kind).toBe('disk');
  });

  it('is no matter in a run that passes', () => {
    expect(faultIn('No space left on device', false)).toBeUndefined();
  });

  it('is quoted without secrets', () => {
    expect(faultIn('login with hunter22: Connection refused').line).toBe('login with ***: Connection refused');
  });
});
