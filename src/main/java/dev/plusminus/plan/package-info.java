/** Makes the plan of a request from metadata, and runs nothing. Uses the packages below it. */
package dev.plusminus.plan;
