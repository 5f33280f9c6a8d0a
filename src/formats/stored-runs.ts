import { commitId, runSchema, type Run } from '../probe/run.ts';

/** A run as version 1 stored it. Two of its fields have other names now. */
export const runV1Schema = runSchema
  .extend({ mend: commitId.optional(), floor: commitId.optional() })
  .transform(({ mend, floor, ...run }): Run => ({
    ...run,
    ...(mend && { repair: mend }),
    ...(floor && { restart: floor }),
  }));
