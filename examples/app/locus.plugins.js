export default [
  '../plugins/er-diagram/src/index.ts',
  ['../plugins/house-rules/src/index.ts', { requiredFields: ['createdAt'] }],
  '../plugins/ops/src/index.ts',
];
