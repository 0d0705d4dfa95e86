module.exports = (given) =>
  given.createJSONFile(
    'preset.json',
    Object.fromEntries(Object.entries(given).map(([name, value]) => [name, typeof value])),
  );
