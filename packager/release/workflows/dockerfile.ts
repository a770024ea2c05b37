import { type Plan, RELEASE_FOLDER } from './plan';

/** The same in both stages, so that addons find the libraries they were built against. */
const DEBIAN = 'bookworm';
/** A number, which lets Kubernetes see that it isn't root. */
const USER_ID = 65532;

export const DOCKER_IGNORE = `.git\n**/node_modules\n**/.env\n**/.env.*\n${RELEASE_FOLDER}\n`;

export function dockerfile({ nodeVersion, setUp, build }: Plan): string {
  const commands = [...setUp, 'mkdir /out', `${build} --target "linux-$(node --print process.arch)" --out /out/app`];
  return `FROM node:${nodeVersion}-${DEBIAN} AS build
WORKDIR /source
COPY . .
RUN ${commands.join(' \\\n && ')}
# Node 25 and later need this one library beyond Debian's smallest image.
RUN cp /usr/lib/*/libatomic.so.1 /out/
# The first process of a container ignores SIGTERM, so a small init takes that place.
RUN apt-get update && apt-get install -y --no-install-recommends tini && cp /usr/bin/tini /out/

FROM debian:${DEBIAN}-slim
COPY --from=build /out/libatomic.so.1 /usr/lib/
COPY --from=build /out/app /out/tini /usr/local/bin/
# All that the app writes goes here. Mount a volume on it to keep that across upgrades.
RUN install -d -o ${USER_ID} -g ${USER_ID} /data
VOLUME /data
WORKDIR /data
USER ${USER_ID}:${USER_ID}
ENV NODE_ENV=production PORT=3000 BAKED_PACK_BIND=0.0.0.0 BAKED_PACK_CACHE=/tmp/baked-pack BAKED_PACK_DATA=/data/app HOME=/data
EXPOSE 3000
ENTRYPOINT ["/usr/local/bin/tini", "--", "/usr/local/bin/app"]
`;
}
