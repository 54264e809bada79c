using System.Text;
using System.Text.Unicode;
using Restow.Contracts;

namespace Restow.Tables.Sheets;

/// <summary>Reads a table's file in whatever encoding a spreadsheet saved it.</summary>
internal static class SheetText
{
    private const int LargestFile = 64 << 20;

    public static string Read(string path)
    {
        var bytes = ReadBytes(path);
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw new InputException($"{path}: this is a workbook; save it as CSV");
        }

        // Regions and instance types are label values, which are ASCII, so the wrong legacy code page only garbles signs and notes.
        var unmarked = bytes switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd();
    }

    private static byte[] ReadBytes(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(Directory.Exists(path) ? $"{path}: this is a folder, not a table" : $"{path}: there is no such file");
        }

        try
        {
            // It may be a pipe, which has no length, or still open in a spreadsheet.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var bytes = new MemoryStream();
            var block = new byte[1 << 16];
            for (int read; (read = file.Read(block)) > 0;)
            {
                bytes.Write(block, 0, bytes.Length + read <= LargestFile ? read : throw new InputException($"{path}: it is larger than the limit of {LargestFile >> 20} MiB"));
            }

            return bytes.ToArray();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: it cannot be read: {fault.Message}", fault);
        }
    }
}
