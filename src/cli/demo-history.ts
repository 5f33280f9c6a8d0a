/** A small library's history. One commit in it has a real bug, which its own test shows. */
export interface DemoCommit {
  subject: string;
  files: Record<string, string>;
}

const TEST = `import { total } from './cart.js';

const cases = [
  ['an empty cart is free', [], 0],
  ['prices add up', [{ price: 2.5, count: 2 }], 500],
  ['cents are not lost', [{ price: 19.99, count: 1 }], 1999],
];
for (const [index, [name, items, expected]] of cases.entries()) {
  const actual = total(items);
  console.log(\`\${actual === expected ? 'ok' : 'not ok'} \${index + 1} - \${name}\`);
  if (actual === expected) continue;
  console.log(\`  expected \${expected} cents, got \${actual}\`);
  process.exitCode = 1;
}
`;

const CART = `import { toCents } from './money.js';

export const total = (items) => items.reduce((sum, item) => sum + toCents(item.price) * item.count, 0);
`;

const FEATURES =
  'coupons receipts shipping taxes wishlists refunds stock search reviews bundles invoices returns ratings exports'.split(
    ' ',
  );

export function demoHistory(): DemoCommit[] {
  const first = {
    subject: 'Start the shop',
    files: {
      'package.json': '{ "type": "module" }\n',
      'test.js': TEST,
      'cart.js': CART,
      'money.js': 'export const toCents = (price) => Math.round(price * 100);\n',
    },
  };
  const rest: DemoCommit[] = FEATURES.flatMap((feature) => [
    { subject: `Add ${feature}`, files: { [`${feature}.js`]: `export const ${feature} = [];\n` } },
    { subject: `Index ${feature} by id`, files: { [`${feature}.js`]: `export const ${feature} = new Map();\n` } },
  ]);
  const bug = {
    subject: 'Convert prices without Math.round',
    files: { 'money.js': 'export const toCents = (price) => (price * 100) | 0;\n' },
  };
  return [first, ...rest.toSpliced(17, 0, bug)];
}
