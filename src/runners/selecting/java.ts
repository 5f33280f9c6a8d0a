import { unique, type Selected } from './selector.ts';

const IDENTIFIER = /^[\p{L}_$][\p{L}\p{N}_$.]*$/u;

/** Each test's class, with `separator` and its method where the report has that and no display name. */
export function javaNames(
  tests: readonly Selected[],
  level: 'tests' | 'files',
  separator: string,
): string[] | undefined {
  if (!tests.every(({ address = [] }) => IDENTIFIER.test(address[0] ?? ''))) return undefined;
  return unique(
    tests.map(({ title, address = [], wholeFile }) => {
      const method = title.replace(/[([{].*/, '');
      return level === 'tests' && !wholeFile && IDENTIFIER.test(method) ? address[0] + separator + method : address[0]!;
    }),
  );
}
