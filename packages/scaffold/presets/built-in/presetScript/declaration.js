const SCALARS = 'String Text Integer BigInt Float Decimal Boolean DateTime Json UUID Email URL Null'.split(' ');

/** Fills the preset's template with each spelling of the name. */
module.exports = async ({ createFile, loadPresetFile, models }) => {
  const words = models.NAME.split(/[\s_-]+|(?<=[\p{Ll}\d])(?=\p{Lu})/u).filter((word) => word !== '');
  const name = words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join('');
  if (!/^\p{Lu}[\p{L}\d]*$/u.test(name))
    throw new Error(`NAME must be letters and digits, with a capital to start, so it cannot be '${models.NAME}'.`);
  if (SCALARS.includes(name)) throw new Error(`NAME cannot be '${name}', which is a built-in type. Choose another.`);
  models.NAME = name;
  models.SLUG = words.join('-').toLowerCase();
  models.TITLE = name.replace(/(?<=[\p{Ll}\d])\p{Lu}(?=\p{Ll})/gu, (capital) => ` ${capital.toLowerCase()}`);
  const template = await loadPresetFile('template.txt');
  await createFile(`${models.PRESET_PATH}${models.SLUG}.locus`, await template.text(), {
    inject: ['NAME', 'SLUG', 'TITLE'],
  });
};
