import type * as z from 'zod';
import { UserError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { checkCombination } from './combinations.ts';
import type { HuntOptions } from './schema.ts';

/** Checks the options as a user wrote them. An empty value counts as not given. */
export function parseOptions<Schema extends z.ZodObject & z.ZodType<HuntOptions>>(
  schema: Schema,
  valueOf: (name: string) => string | undefined,
): z.output<Schema> {
  const given: Record<string, string> = {};
  for (const name of Object.keys(schema.shape)) {
    // Trimming also removes a byte-order mark.
    const value = (valueOf(name) ?? '').replace(/\r\n?/g, '\n').trim();
    if (value.length > LIMITS.inputCharacters) {
      throw new UserError(`${name}: is longer than ${LIMITS.inputCharacters} characters. Shorten it.`);
    }
    if (value !== '') given[name] = value;
  }

  const result = schema.safeParse(given);
  if (!result.success) {
    const [issue] = result.error.issues;
    throw new UserError(`${String(issue?.path[0])}: ${issue?.message}`);
  }
  checkCombination(result.data);
  const { mode, run } = result.data;
  return mode === 'auto' && run !== undefined ? { ...result.data, mode: 'hunt' } : result.data;
}
