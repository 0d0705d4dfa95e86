import type { Expression, Identifier, Loc, Located, Statement } from './code.ts';
import type { TypeNode } from './data.ts';

/** A piece of state, a parameter or a workflow's input. */
export interface Variable extends Located {
  name: string;
  type?: TypeNode;
  value?: Expression;
}

export interface Action extends Located {
  name: string;
  params: Variable[];
  body: Statement[];
}

export interface MarkupAttribute extends Located {
  /** As written: `class`, `on:click`, `bind:value`. */
  name: string;
  value: Expression;
}

export interface Element extends Located {
  kind: 'element';
  tag: string;
  attributes: MarkupAttribute[];
  children: Markup[];
}

export interface Loop extends Located {
  kind: 'for_each';
  item: Identifier;
  list: Expression;
  children: Markup[];
}

/** `<if>` with the `<elseif>` and `<else>` that follow it. Only `<else>` has no condition. */
export interface Choice extends Located {
  kind: 'if';
  branches: { condition?: Expression; children: Markup[] }[];
}

export type Markup =
  | Element
  | Loop
  | Choice
  | (Located & ({ kind: 'text'; value: string } | { kind: 'interpolation'; value: Expression }));

export interface Store extends Located {
  type: 'store';
  name: string;
  state: Variable[];
  actions: Action[];
}

interface ViewBlocks extends Located {
  name: string;
  state: Variable[];
  actions: Action[];
  onLoad: Statement[];
  onUnload: Statement[];
  ui: Markup[];
}

export interface Page extends ViewBlocks {
  type: 'page';
  guard?: { role: string };
  route?: string;
  routeLoc?: Loc;
}

export interface StyleOverride extends Located {
  css: string;
}

export interface Component extends ViewBlocks {
  type: 'component';
  params: Variable[];
  styleOverrides: StyleOverride[];
}

export type View = Page | Component;
