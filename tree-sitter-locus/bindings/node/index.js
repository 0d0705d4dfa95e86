const { join } = require('node:path');

const { language } = require('node-gyp-build')(join(__dirname, '..', '..'));

module.exports = { name: 'locus', language, nodeTypeInfo: require('../../src/node-types.json') };
