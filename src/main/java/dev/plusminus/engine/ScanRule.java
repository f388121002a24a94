package dev.plusminus.engine;

/**
 * When reading everything takes the place of drawing.
 *
 * @param share a cell that needs this share of its units is read in full
 * @param cost a scan costs as much as reading this share of the blocks apart
 */
public record ScanRule(double share, double cost) {}
