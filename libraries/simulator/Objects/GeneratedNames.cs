using System.Security.Cryptography;
using System.Text;

namespace Restow.Simulator.Objects;

/// <summary>Name suffixes in the alphabet that Kubernetes uses, which has no vowels.</summary>
internal static class GeneratedNames
{
    private const string Alphabet = "bcdfghjklmnpqrstvwxz2456789";

    public static string RandomSuffix() => new(Random.Shared.GetItems(Alphabet.AsSpan(), 5));

    public static string HashOf(string text, int length) => new([.. Digest(text).Take(length).Select(part => Alphabet[part % Alphabet.Length])]);

    public static string UidOf(string text) => new Guid(Digest(text).AsSpan(0, 16)).ToString();

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
