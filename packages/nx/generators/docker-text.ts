import type { Files } from '../../scaffold/names.ts';

const PROBE = `fetch('http://127.0.0.1:' + process.env.PORT + '/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))`;

/** `bundle` is from the build's context. `commands` make the image. */
export function dockerFiles(bundle: string, commands: string[]): Files {
  return {
    Dockerfile: `# To make the image, in the workspace's root:
${commands.map((command) => `#   ${command}`).join('\n')}
FROM node:${Number.parseInt(process.versions.node)}-slim

# Uploads are kept in /data, and so is the database unless DATABASE_URL is set.
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 LOCUS_DATA_ROOT=/data
RUN mkdir /data && chown node:node /data
VOLUME /data

WORKDIR /app
# The bundle has all packages in it but those with compiled code, which this file lists.
COPY ["${bundle}/package.json", "./"]
RUN npm install --omit=dev --no-audit --no-fund --no-package-lock --cache /tmp/npm && rm -rf /tmp/npm
COPY --chown=node:node ["${bundle}", "./"]

USER node
EXPOSE 3000
HEALTHCHECK --start-period=60s CMD ["node", "-e", "${PROBE}"]
CMD ["node", "server.js"]
`,
    'Dockerfile.dockerignore': `# Only the bundle is sent to Docker, so no .env file or local database can get into the image.
*
!${bundle}
${bundle}/node_modules
`,
  };
}
