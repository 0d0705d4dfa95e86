/** Sees what the checks find out about names, for an editor. */
export interface Observer {}
