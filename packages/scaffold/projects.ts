import { pascalCase, titleOf, withoutScope, type Files } from './names.ts';

export function appFiles(name: string): Files {
  return {
    'Locus.toml': `[app]\nname = "${name}"\n# Keeps other sites from showing the app in a frame, where they could trick its users into clicks.\nembeddable = false\n# In production, an app needs [auth], or this to let anyone read and change its data:\n# public = true\n`,
    '.gitignore': '/generated/\n/dist/\n/.locus/\n/uploads/\n/.env.local\n',
    'src/data.locus': `database {
  entity Note {
    text: String @length(1, 200)
    createdAt: DateTime @default(now())
  }
}
`,
    'src/home.locus': `page Home {
  state {
    notes: Note[] = []
    draft: String = ""
  }

  on load {
    notes = find(Note, orderBy: { id: "asc" })
  }

  action add() {
    if not draft { return }
    notes.add(create(Note, { text: draft }))
    draft = ""
  }

  action discard(note: Note) {
    delete(note)
    notes.remove(note)
  }

  ui {
    <Stack>
      <Header>${titleOf(withoutScope(name))}</Header>
      <form on:submit={add}>
        <HStack>
          <Input bind:value={draft} placeholder="Write a note" />
          <Button>Add</Button>
        </HStack>
      </form>
      <HStack for:each={note in notes} justify="between">
        <Text>{note.text}</Text>
        <Button variant="secondary" on:click={discard(note)}>Delete</Button>
      </HStack>
    </Stack>
  }
}
`,
  };
}

/** The entity is named after the library, so that an app can import several new ones. */
export function libraryFiles(name: string): Files {
  return {
    'Locus.toml': `[library]\nname = "${name}"\n`,
    'src/data.locus': `// An app gets all of these declarations with: import "${name}"
database {
  entity ${pascalCase(name, 'Shared')}Item {
    name: String @length(1, 80)
  }
}
`,
  };
}
