package io.hdfstwin.testing;

/** The JUnit category of slow tests, which run under {@code -Pextended} and in CI. */
public interface Extended {
}
