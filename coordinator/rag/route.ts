/** How a route of the RAG API is declared. */
import type { Static, TSchema } from '@sinclair/typebox';
import type { FastifyRequest } from 'fastify';
import type { Rag } from './context.js';
import type { User } from './store/users.js';

/** `user` takes a token, and `admin` that of a user with that role. `login` takes a password, so its origin is checked. */
type Access = 'open' | 'login' | 'user' | 'admin';

export interface Call<Body = unknown, Query = unknown, Params = unknown, Caller = User> {
  readonly rag: Rag;
  readonly user: Caller;
  /** Undefined if the request is multipart: read that with `request.parts()`. */
  readonly body: Body;
  readonly query: Query;
  readonly params: Params;
  readonly request: FastifyRequest;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
}

export interface Route<
  Body extends TSchema = TSchema,
  Query extends TSchema = TSchema,
  Params extends TSchema = TSchema,
  Reply extends TSchema = TSchema,
  Who extends Access = Access,
> {
  readonly method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  /** Such as `/documents/:document_id`. */
  readonly path: string;
  /** Its section of /docs. */
  readonly tag: string;
  readonly summary: string;
  readonly access: Who;
  /** Of a JSON body. No body at all counts as `{}`. */
  readonly body?: Body;
  /** Describes a multipart body for /docs. The handler reads the parts, and checks them with `validated`. */
  readonly multipart?: TSchema;
  readonly query?: Query;
  readonly params?: Params;
  /** Only the fields that it lists are sent. Absent if the reply is always events. */
  readonly reply?: Reply;
  /** How an iterable that the handler returns is sent: as server-sent events, or as the items of a JSON array. */
  readonly streams?: 'events' | 'items';
  handle(
    call: Call<Static<Body>, Static<Query>, Static<Params>, Who extends 'open' | 'login' ? undefined : User>,
  ): Promise<Static<Reply> | AsyncIterable<object>>;
}

/** Gives the handler the types of the schemas. */
export function route<
  Body extends TSchema,
  Query extends TSchema,
  Params extends TSchema,
  Reply extends TSchema,
  Who extends Access,
>(declaration: Route<Body, Query, Params, Reply, Who>): Route {
  return declaration;
}
