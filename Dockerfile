# The full image has the compiler that SQLite's module needs when no prebuilt one can be fetched.
FROM node:22-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/examples examples
COPY --from=build /app/migrations migrations
COPY --from=build /app/openapi openapi
COPY --from=build /app/sdk sdk
RUN ln -s /app/dist/cli/flatsat.js /usr/local/bin/flatsat \
 && ln -s /app/dist/cli/flatsat-sis.js /usr/local/bin/flatsat-sis \
 && install -d -o node -g node /data

ENV NODE_ENV=production FLATSAT_HOST=0.0.0.0 FLATSAT_PORT=8080 FLATSAT_DATA=/data
USER node
VOLUME /data
EXPOSE 8080
HEALTHCHECK CMD ["node", "--eval", "fetch(`http://127.0.0.1:${process.env.FLATSAT_PORT}/healthz`).then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["flatsat"]
CMD ["serve"]
