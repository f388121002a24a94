/**
 * Iceberg tables. Only {@code IcebergFormat} may be loaded without Iceberg's library. It may use
 * {@code source}.
 */
package dev.plusminus.source.iceberg;
