export interface Release {
  version: string;
  commit: string;
}

/** All that later code has to stay compatible with. After adding a line, run `npm run record-releases`. */
export const RELEASES: Release[] = [
  // Oldest first.
  { version: '0.1.0', commit: '5013395474873117fee9d548f53ff14a7d4eebdd' },
];
