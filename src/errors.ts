/**
 * A fault that the user can mend. Its message names the cause and the remedy, and is all that is shown. An option stands
 * first, as in "good: is empty", or in backticks, so that the command can write it as a flag.
 */
export class UserError extends Error {}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const codeOf = (error: unknown): unknown => (error instanceof Error && 'code' in error ? error.code : undefined);

/** A user's value as it appears in a message: on one line, and not endless. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 120 ? `${value.slice(0, 120)}…` : value);
}
