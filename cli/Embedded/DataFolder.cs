using System.Security.Cryptography;
using System.Text;
using Restow.Contracts;

namespace Restow.Cli.Embedded;

/// <summary>Where the embedded platform keeps its database. One process has it at a time.</summary>
internal sealed class DataFolder : IDisposable
{
    private readonly string _path;
    private readonly FileStream _lock;

    public DataFolder(string path)
    {
        try
        {
            _path = Directory.CreateDirectory(path).FullName.TrimEnd(Path.DirectorySeparatorChar);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path} cannot be the data folder: {error.Message}", error);
        }

        try
        {
            _lock = new FileStream(Path.Combine(_path, "restow.lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error)
        {
            throw new InputException($"Another restow is using {_path}. Wait for it, or give this one its own --data folder.", error);
        }
    }

    public static string Default => Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "restow");

    public string Database => Path.Combine(_path, "restow.db");

    /// <summary>The lock makes it safe to reuse, so a run that was killed carries on without waiting out its own Lease.</summary>
    public string AgentIdentity => $"{Environment.MachineName}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(_path)))[..16]}";

    public void Dispose() => _lock.Dispose();
}
