import type { Graph, Item, Unit } from '../engine/index.ts';
import { GeneratedText } from '../output/index.ts';
import type { OutputFile } from './layout.ts';

export interface GeneratedFile {
  path: string;
  content: GeneratedText;
}

/** Sees files as soon as they are made. */
export type OnGenerated = (files: readonly GeneratedFile[]) => void;

/** The value of a unit that generates. */
export interface Generated<Part> {
  files: GeneratedFile[];
  part?: Part;
}

/** Runs stages that generate files. The stored graph has only their hashes, and a text is printed again if it is needed. */
export class GeneratingStages {
  private readonly graph: Graph;
  private readonly onGenerated: OnGenerated;

  constructor(graph: Graph, onGenerated: OnGenerated) {
    this.graph = graph;
    this.onGenerated = onGenerated;
  }

  run<Given extends Item, Part>(
    name: string,
    items: readonly Given[],
    print: (item: Given, index: number) => { files: OutputFile[]; part?: Part },
  ): readonly Unit<Generated<Part>>[] {
    const { graph } = this;
    const compute = (item: Given, index: number): Generated<Part> => {
      const { files: printed, part } = print(item, index);
      const files = printed.map(([path, text]) => ({ path, content: GeneratedText.of(text) }));
      this.onGenerated(files);
      return { files, part };
    };
    const revive = (stored: Generated<Part>, item: Given, index: number): Generated<Part> => {
      let printed: OutputFile[] | undefined;
      stored.files.forEach((file, at) => {
        const printAgain = (): OutputFile[1] =>
          (printed ??= graph.tracker.within(undefined, () => print(item, index)).files)[at]?.[1] ?? '';
        // JSON has turned the text into its hash.
        file.content = GeneratedText.stored(file.content as unknown as string, printAgain);
      });
      return stored;
    };
    return graph.stage<Generated<Part>>(`generate ${name}`).run(items, compute, revive);
  }
}
