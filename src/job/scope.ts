import { fill, soleExpression, valueOf, type Known, type Missing, type Scope } from './expressions.ts';
import type { DeclaredInputs } from './workflow.ts';

type Variables = Readonly<Record<string, string | undefined>>;

/** Names in expressions are matched without regard to case. */
export function entryOf<T>(record: Readonly<Record<string, T>>, name: string): T | undefined {
  const key = Object.hasOwn(record, name)
    ? name
    : Object.keys(record).find((one) => one.toLowerCase() === name.toLowerCase());
  return key === undefined ? undefined : record[key];
}

const below = (value: unknown, path: readonly string[]): unknown =>
  path.reduce(
    (above, key) => (typeof above === 'object' && above ? entryOf(above as Record<string, unknown>, key) : undefined),
    value,
  );

export const NOTHING_KNOWN: Scope = (path) => ({ missing: path.join('.') });

/** A scope that also knows all at and below these paths, such as "matrix" or "runner.os". */
export function withValues(outer: Scope, values: Readonly<Record<string, unknown>>, isPrivate = false): Scope {
  return (path) => {
    for (let length = path.length; length > 0; length--) {
      const value = entryOf(values, path.slice(0, length).join('.'));
      if (value !== undefined) return { value: below(value, path.slice(length)), isPrivate };
    }
    return outer(path);
  };
}

/** A scope in which each entry of one context is looked up by its name. */
export function withContext(outer: Scope, context: string, find: (name: string) => Known | Missing | undefined): Scope {
  return (path) => {
    const found = path[0] === context && path[1] !== undefined ? find(path[1]) : undefined;
    if (!found) return outer(path);
    return 'missing' in found ? found : { ...found, value: below(found.value, path.slice(2)) };
  };
}

/** Adds an `env` block, whose own expressions see only what is outside it. */
export const withEnv = (outer: Scope, env: Readonly<Record<string, string>>): Scope =>
  withContext(outer, 'env', (name) => {
    const template = entryOf(env, name);
    return template === undefined ? undefined : valueOf(template, outer);
  });

/** Adds the inputs of an action or a called workflow: what the caller gave, in its own scope, or else the default. */
export function withInputs(
  outer: Scope,
  declared: DeclaredInputs,
  caller: { given: Readonly<Record<string, unknown>>; scope: Scope },
): Scope {
  return withContext(outer, 'inputs', (name) => {
    const { type = '', default: preset } = entryOf(declared, name) ?? {};
    const template = entryOf(caller.given, name) ?? preset ?? { boolean: false, number: 0 }[type] ?? '';
    const found = valueOf(template, caller.scope);
    // A dispatch hands over its switches as text, and an action takes everything as text.
    if ('missing' in found) return found;
    if (type === 'boolean') return { ...found, value: found.value === true || found.value === 'true' };
    const { value } = found;
    return type === '' && (typeof value === 'boolean' || typeof value === 'number')
      ? { ...found, value: String(value) }
      : found;
  });
}

/** The expressions that variables are set to, as `KEY: ${{ secrets.KEY }}` gives firstbad that secret, with their values. */
export function givenBy(declared: Readonly<Record<string, string>>, actual: Variables): Record<string, string> {
  const pairs = Object.entries(declared).flatMap(([name, template]) => {
    const expression = soleExpression(template);
    return expression === undefined ? [] : [[expression, actual[name] ?? ''] as const];
  });
  return Object.fromEntries(pairs);
}

/** Asks `second` for what `first` lacks. */
export const either =
  (first: Scope, second: Scope): Scope =>
  (path) => {
    const found = first(path);
    return 'missing' in found ? second(path) : found;
  };

/** Adds firstbad's own environment as `env`. `declared` are the `env` blocks that went into it. */
export const withEnvironment = (outer: Scope, declared: Readonly<Record<string, string>>, actual: Variables): Scope =>
  withContext(outer, 'env', (name) => {
    const value = entryOf(actual, name) ?? '';
    const written = fill(entryOf(declared, name) ?? '', outer);
    // What an earlier step put in GITHUB_ENV may be a secret.
    return { value, isPrivate: written.shown !== value };
  });
