type Equal<A, B> = (<X>() => X extends A ? 1 : 2) extends
  (<X>() => X extends B ? 1 : 2) ? true
  : false;

/**
 * Compiles only if `is` names exactly the type of `value`. The expected type
 * comes second, so that it cannot steer the inference.
 */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(
    ...proof: Equal<Actual, Expected> extends true ? [] : [never]
  ): void;
};
