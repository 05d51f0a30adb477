# From the project's root: docker build -f deploy/Dockerfile -t rookery .
FROM node:20-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN node scripts/build.js && npm prune --omit=dev --ignore-scripts && rm -rf dist/test

FROM node:20-bookworm-slim
COPY --from=build /source/package.json /source/LICENSE /opt/rookery/
COPY --from=build /source/node_modules /opt/rookery/node_modules
COPY --from=build /source/dist /opt/rookery/dist
RUN ln -s /opt/rookery/dist/bin/rookery.js /usr/local/bin/rookery \
  && install -d -o 1000 -g 1000 /var/lib/rookery
USER 1000:1000
WORKDIR /var/lib/rookery
EXPOSE 3306 7000 8000
ENTRYPOINT ["rookery"]
CMD ["start", "--host", "0.0.0.0"]
