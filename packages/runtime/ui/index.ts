// What generated pages, components and stores import.
export { asset, log } from '../language/built-ins.ts';
export { asDate, asNumber, decimal, time } from '../language/exact.ts';
export { inTurn } from '../language/lists.ts';
export { db } from './api.ts';
export { mount } from './app.tsx';
export { binding, type ComponentProps } from './attributes.ts';
export { Button, HStack, Header, Image, Input, Link, Spinner, Stack, Text, TextField } from './components.tsx';
export { branch, each, show, showUnlessFalse, type Content } from './content.ts';
export { handler, useLoad, useUnload, withValue } from './events.ts';
export { params, redirect } from './router.ts';
export { defineStore, useState, useStores, withListMethods } from './state.ts';
