// Takes the tour that it is given, and dies with all of its children at the nth thing that it does to the outside.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tour } from './tour.js';

const plan = JSON.parse(process.argv[2]);
const die = () => process.kill(-process.pid, 'SIGKILL');
let left = plan.dieAt;
const countDown = (module, name, end) => {
  const original = module[name];
  module[name] = (...args) => (--left === 0 && end(), original(...args));
};
for (const verb of [
  'rename',
  'rm',
  'rmdir',
  'mkdir',
  'writeFile',
  'appendFile',
  'copyFile',
  'chmod',
  'utimes',
  'symlink',
]) {
  countDown(fs, `${verb}Sync`, die);
}
// Git gets a moment, so that it may be halfway too.
countDown(childProcess, 'spawn', () => setTimeout(die, plan.dieAt % 5));
syncBuiltinESMExports();
await tour(plan);
