// Makes one simulated measurement for each message of pool.ts.
import { parentPort } from 'node:worker_threads';
import * as accuracy from './accuracy.ts';
import * as findings from './findings.ts';
import * as graphs from './graphs.ts';
import * as falseHints from './hints/flaky.ts';
import * as pinpoint from './pinpoint.ts';
import * as polluter from './polluter.ts';

const modules = { ...accuracy, ...findings, ...graphs, ...falseHints, ...pinpoint, ...polluter };
export type Measurements = Pick<typeof modules, keyof typeof modules & `measure${string}`>;

parentPort!.on('message', ({ name, args }: { name: keyof Measurements; args: never[] }) => {
  const measure: (...args: never[]) => unknown = modules[name];
  void Promise.resolve(measure(...args)).then((result) => parentPort!.postMessage(result));
});
