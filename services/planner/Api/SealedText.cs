using System.Security.Cryptography;
using System.Text;

namespace Restow.Planner.Api;

/// <summary>Encrypts under a caller's token, which the database never holds. The form is nonce, tag, text.</summary>
internal static class SealedText
{
    private const int NonceEnd = 12;
    private const int TagEnd = NonceEnd + 16;

    public static byte[] Seal(byte[] plain, string token)
    {
        var box = new byte[TagEnd + plain.Length];
        RandomNumberGenerator.Fill(box.AsSpan(..NonceEnd));
        using var cipher = CipherOf(token);
        cipher.Encrypt(box.AsSpan(..NonceEnd), plain, box.AsSpan(TagEnd..), box.AsSpan(NonceEnd..TagEnd));
        return box;
    }

    /// <summary>Null for another token.</summary>
    public static byte[]? Open(byte[] box, string token)
    {
        var plain = new byte[box.Length - TagEnd];
        using var cipher = CipherOf(token);
        try
        {
            cipher.Decrypt(box.AsSpan(..NonceEnd), box.AsSpan(TagEnd..), box.AsSpan(NonceEnd..TagEnd), plain);
            return plain;
        }
        catch (AuthenticationTagMismatchException)
        {
            return null;
        }
    }

    private static AesGcm CipherOf(string token) =>
        new(HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(token), 32, info: "restow answer"u8.ToArray()), TagEnd - NonceEnd);
}
