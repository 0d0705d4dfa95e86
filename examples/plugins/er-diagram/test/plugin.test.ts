import { compile } from '@locus/nx/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import plugin from '../src/index.ts';

const SOURCE = `database {
  entity Author { email: Email @unique  posts: has_many Post }
  entity Post { author: belongs_to Author?  tags: has_many Tag }
  entity Tag { posts: has_many Post }
}`;

test('draws each relation once, at the path that it is given', async () => {
  const { artifacts } = await compile({ files: { 'main.locus': SOURCE }, plugins: [[plugin, { path: 'er.md' }]] });
  const lines = String(artifacts['er.md'])
    .split('\n')
    .map((line) => line.trim());
  assert.ok(lines.includes('Email email UK'));
  assert.equal(
    lines.filter((line) => line.includes('--')),
    ['"Post" }o--o| "Author" : "author"', '"Post" }o--o{ "Tag" : "tags"'],
  );
});

test('draws the relation of an entity to itself', async () => {
  const source = 'database { entity User { friends: has_many User } }';
  const { artifacts } = await compile({ files: { 'main.locus': source }, plugins: [plugin] });
  assert.match(String(artifacts['docs/entities.md']), '"User" |o--o{ "User" : "friends"');
});

test.run();
