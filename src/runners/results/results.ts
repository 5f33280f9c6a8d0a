export { packIds, testId } from './ids.ts';
export { keepOnly, lookUp, type Sighting } from './look-up.ts';
export { resultsSchema, testSchema, type FailedTest, type Test, type TestResults } from './schema.ts';
