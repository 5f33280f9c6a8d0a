/** A day in a small shop's history. Two of its commits have a real bug, each among harmless changes. */
export interface DemoCommit {
  subject: string;
  author: string;
  files: Record<string, string>;
}

const testFile = (module: string, imported: string, cases: Record<string, string>) =>
  [
    "import assert from 'node:assert/strict';",
    "import { test } from 'node:test';",
    `import { ${imported} } from '../src/${module}.js';`,
    ...Object.entries(cases).map(([name, check]) => `\ntest('${name}', () => {\n  assert.equal(${check});\n});`),
    '',
  ].join('\n');

const MONEY = `export const toCents = (price) => Math.round(price * 100);

export const toPrice = (cents) => cents / 100;
`;

const CART = `import { toCents } from './money.js';

export const total = (items) => items.reduce((sum, i) => sum + toCents(i.price) * i.count, 0);
`;

const SHIPPING = `const FREE_FROM = 5000;
const FLAT_FEE = 490;

export function fee(cents) {
  if (cents >= FREE_FROM) return 0;
  return FLAT_FEE;
}
`;

const START: DemoCommit = {
  subject: 'Start the shop',
  author: 'Shop team',
  files: {
    'package.json': '{ "type": "module" }\n',
    'README.md': '# Shop\n',
    'src/cart.js': CART,
    'src/money.js': MONEY,
    'src/shipping.js': SHIPPING,
    'test/cart.test.js': testFile('cart', 'total', {
      'an empty cart is free': 'total([]), 0',
      'prices add up': 'total([{ price: 2.5, count: 2 }]), 500',
      'cents are not lost': 'total([{ price: 19.99, count: 1 }]), 1999',
    }),
    'test/shipping.test.js': testFile('shipping', 'fee', {
      'small orders pay for shipping': 'fee(4999), 490',
      'shipping is free from 50': 'fee(5000), 0',
    }),
  },
};

const LOST_CENT: DemoCommit = {
  subject: 'Speed up the checkout',
  author: 'Checkout team',
  files: {
    'README.md': '# Shop\n\nAmounts are whole cents.\n',
    'src/cart.js': CART.replace(/\bi\b/g, 'item'),
    'src/money.js': MONEY.replace('Math.round(price * 100)', '(price * 100) | 0'),
  },
};

const OFF_BY_ONE: DemoCommit = {
  subject: 'Prepare express shipping',
  author: 'Shipping team',
  files: {
    'src/express.js': 'export const EXPRESS_FEE = 990;\n',
    'src/shipping.js': SHIPPING.replace('>=', '>'),
  },
};

const FEATURES =
  'coupons receipts gifts taxes wishlists refunds stock search reviews bundles invoices returns ratings exports'.split(
    ' ',
  );

export function demoHistory(): DemoCommit[] {
  const harmless = FEATURES.flatMap((feature): DemoCommit[] => {
    const change = (subject: string, value: string) => ({
      subject,
      author: START.author,
      files: { [`src/${feature}.js`]: `export const ${feature} = ${value};\n` },
    });
    return [change(`Add ${feature}`, '[]'), change(`Index ${feature} by id`, 'new Map()')];
  });
  return [START, ...harmless.toSpliced(20, 0, OFF_BY_ONE).toSpliced(9, 0, LOST_CENT)];
}
