export default {
  plugins: [
    '../plugins/er-diagram/src/index.ts',
    ['../plugins/house-rules/src/index.ts', { requiredFields: ['createdAt'] }],
    '../plugins/ops/src/index.ts',
  ],
  assets: {
    sass: [{ source: './styles/app.scss', target: './generated/public/app.css' }],
    fingerprint: true,
  },
};
