// Builds the VS Code extension, as locus.vsix or at the path that is given.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { strToU8, zipSync } from 'fflate';
import { globSync } from 'tinyglobby';
import { REPOSITORY } from '../process.ts';
import { GRAMMAR } from './grammar.ts';
import { MANIFEST } from './manifest.ts';

// A .vsix is a zip with two small XML files. vsce would add some 180 packages and a native build to every install.

const CONTENT_TYPES = {
  cjs: 'application/javascript',
  json: 'application/json',
  txt: 'text/plain',
  vsixmanifest: 'text/xml',
};
const XML = '<?xml version="1.0" encoding="utf-8"?>';

function contentTypes(): string {
  const defaults = Object.entries(CONTENT_TYPES).map(
    ([end, type]) => `<Default Extension=".${end}" ContentType="${type}"/>`,
  );
  return `${XML}\n<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">${defaults.join('')}</Types>\n`;
}

function packageManifest({ name, version, publisher, displayName, description, engines }: typeof MANIFEST): string {
  return `${XML}
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
    <DisplayName>${displayName}</DisplayName>
    <Description>${description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/></Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
`;
}

const { outputFiles, metafile } = await build({
  absWorkingDir: REPOSITORY,
  metafile: true,
  entryPoints: [join(REPOSITORY, 'tools/vscode/client.ts')],
  bundle: true,
  minify: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  external: ['vscode'],
  write: false,
});
const read = (path: string): string => readFileSync(join(REPOSITORY, path), 'utf8');
const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
);
const licenses = globSync(
  [...bundled].map((folder) => `${folder}/licen[cs]e*`),
  { cwd: REPOSITORY, caseSensitiveMatch: false },
);
const files = {
  '[Content_Types].xml': contentTypes(),
  'extension.vsixmanifest': packageManifest(MANIFEST),
  'extension/package.json': JSON.stringify(MANIFEST, undefined, 2),
  'extension/client.cjs': outputFiles.map(({ text }) => text).join(''),
  'extension/grammar.json': JSON.stringify(GRAMMAR),
  'extension/language.json': read('tools/vscode/language.json'),
  'extension/LICENSE.txt': read('LICENSE'),
  'extension/NOTICES.txt': licenses
    .sort()
    .map((path) => `${path}\n\n${read(path)}`)
    .join('\n\n'),
};
const target = resolve(process.argv[2] ?? 'locus.vsix');
writeFileSync(target, zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)]))));
console.log(`Built ${target}`);
