using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>The bytes of an eigenvalue bound's spectra, as docs/proof.md gives them.</summary>
internal static class SpectraFormat
{
    public static void Write(ByteWriter writer, Spectra spectra)
    {
        writer.Number(spectra.Exponent);
        Write(writer, spectra.Flow);
        Write(writer, spectra.Distance);
    }

    public static Spectra Read(ByteReader reader, int m) =>
        new(reader.Between(int.MinValue, int.MaxValue), ReadSpectrum(reader, m), ReadSpectrum(reader, m));

    private static void Write(ByteWriter writer, Spectrum spectrum)
    {
        writer.Number(spectrum.Offset);
        writer.Number(spectrum.Exponent);
        writer.Numbers(spectrum.Vectors);
        writer.Numbers(spectrum.Values);
        writer.List(spectrum.Duals, writer.Number);
        writer.List(spectrum.RestLines, writer.Number);
        writer.List(spectrum.GramLines, writer.Number);
    }

    private static Spectrum ReadSpectrum(ByteReader reader, int m) => new(
        Offset: reader.Number(),
        Exponent: reader.Between(int.MinValue, int.MaxValue),
        Vectors: reader.Numbers(m * m),
        Values: reader.Numbers(m),
        Duals: reader.List(m, reader.Number),
        RestLines: reader.List(m, reader.Number),
        GramLines: reader.List(m, reader.Number));
}
